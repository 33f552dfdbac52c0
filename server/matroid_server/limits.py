"""The limits on what a user may send, each far above real use."""

MIB = 1 << 20

# Definitions
MAX_ELEMENTS = 10_000_000
MAX_NESTING_DEPTH = 32
MAX_NESTED_DEFINITIONS = 100_000
MAX_NESTED_ELEMENTS = 40_000_000  # the sizes of a definition and of all that it holds, added up
MAX_INTEGER = 10**18  # ranks, capacities, slots and seeds: sums of two still fit in 64 bits
MAX_WEIGHT = 1e300  # the weights of a whole ground set add up to a finite float
MAX_COST_POWER = 4
MIN_COST_POWER = 1e-9  # below this, 2 to the power is too close to 1 for the digits that are kept
MAX_COST_COEFFICIENT = 10**9
MAX_MATRIX_CELLS = 10_000_000
MAX_NUMBER_DIGITS = 400  # of a matrix entry's numerator or denominator; any float fits
MAX_PRIME_BITS = 256
MAX_BASES_ELEMENTS = 64  # a basis is one machine word
MAX_BASES = 50_000

# Files. The limits on what a file holds are in matroid_common/tables.
MAX_UPLOAD_BYTES = 256 * MIB

# One request of queries
MAX_QUERY_BYTES = 64 * MIB
MAX_BATCH_QUERIES = 1_000_000
MAX_WORK_SECONDS = 300  # in a child process; half of what a client waits for a reply
MAX_RECOMPUTATIONS = 5  # of a paid request, for retries that find its answers forgotten

# Hosted checks
MAX_CHECK_CONCURRENCY = 256  # processes in each worker
MAX_CHECK_SECONDS = 86_400  # the longest `timeout` for one query
MAX_CHECK_IMPORT_SECONDS = 600

# The API
MAX_NAME_LENGTH = 128
MAX_IDEMPOTENCY_KEY_LENGTH = 255
MAX_ALGORITHM_LENGTH = 64

# Accounts. Past the first three, a new value is recorded as `other`.
MAX_ALGORITHMS_PER_KEY = 64
MAX_LABEL_VALUES = 256
MAX_LABEL_COMBINATIONS = 2_000
MAX_STATEMENT_ROWS = 250_000  # of /usage, when it is split into periods
