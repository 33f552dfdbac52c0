# Any Debian-like image with Python 3.11 or newer, as `python3`, and its venv module.
ARG BASE_IMAGE=python:3.13.5-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements.txt ./
RUN python3 -m venv /opt/matroid && /opt/matroid/bin/pip install -r requirements.txt
COPY pyproject.toml README.md ./
COPY client client
COPY server server
COPY common common
RUN /opt/matroid/bin/pip install --no-deps .

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --create-home matroid \
    && install -d -o matroid -g matroid /data /var/cache/matroid
COPY --from=build /opt/matroid /opt/matroid
COPY examples/data /examples
COPY deploy/demo.sh /usr/local/bin/matroid-demo
# Kernels are compiled for any processor of this architecture, so the cache holds on every host.
ENV PATH=/opt/matroid/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/matroid \
    NUMBA_CPU_NAME=generic \
    MATROID_HOST=0.0.0.0 \
    MATROID_DATABASE=sqlite:////data/oracle.db
USER 10001
WORKDIR /data
RUN python3 -c "from matroid_server.matroids import warm_up; warm_up()"
EXPOSE 8000
CMD ["matroid-server", "serve"]
