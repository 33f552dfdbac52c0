from matroid_client.http.session import SessionPool as SessionPool
