"""Every budget and limit of the symbolic bounds check, the field invariants and the witnesses.

Reaching one makes an answer less precise, or ends a search. None can make an access `safe`. What a step costs on
the meter stands beside that step, as `..._EFFORT`.
"""

# Effort for proofs and evidence, in the units of `solver.effort`. `driver/budget.py` shares it out.
FOR_PROOFS = 1 << 19  # Shared by the open checks around a function
LEAST_PER_CHECK = 1 << 11  # However many share it
INSTRUCTIONS_PER_CHECK = 10  # So much code counts as one open check, since it may have to be copied
MOST_PER_FUNCTION = 1 << 16  # For thorough proofs, where many checks are open
PER_SUSPECT = 1 << 16  # For an access that looks like a bug
PER_GLARING_SUSPECT = 1 << 19  # For one that fails outright, or by one element
MOST_SUSPECTS = 4  # In one function; more of them share the budget of so many
FOR_VETTING = 25_000  # Left over by the search for a smaller counterexample
FOR_A_BREACH = 100_000  # To show that one writer really breaks an invariant

# Slicing and inlining.
MAX_FUNCTION = 50_000  # Instructions; a larger function is left to the other passes, whatever the effort
MAX_CONTEXTS = 40  # Chains of calls through which one access is judged
MAX_CALLERS = 12  # With more, so many are searched for a bug and the rest leave it undecided
MAX_INLINE_DEPTH = 4  # Calls inside inlined calls
MAX_INLINED_BLOCKS = 300  # Of a function that callees are inlined into
MAX_SUPPLIER_SOURCE = 400  # Instructions of a callee that is worth slicing to see whether it is small
MAX_SUPPLIER_BLOCKS = 30  # Of its slice
MAX_SUPPLIERS_PER_ROUND = 24  # Calls that are inlined at a time
MAX_FORWARDER = 30  # Instructions of a callee that may just pass a call on
MAX_CALLER_LEVELS = 3  # Calls that a value is followed through, to guess whether a caller can help
MAX_CALLER_VISITS = 60  # Values that this looks at
MAX_NEEDED_SYMBOLS = 80  # Looked at for the calls and parameters that a goal depends on
MAX_NEAR_SYMBOLS = 16  # Those of them that count as part of the goal itself

# Memory and values, in the symbolic evaluator.
MAX_LOAD_DEPTH = 60  # Loads that depend on loads; beyond, a load is simply its own value
MAX_ADDRESS_DEPTH = 60  # Addresses that depend on addresses
MAX_POINTER_WEB = 200  # Phis through which a pointer is followed back to its object
MEMORY_PHI_WEIGHT = 12  # What a phi of memory counts as there, since it takes walks through memory
MAX_VALUE_DEPTH = 120  # Values being worked out for one another
MAX_JOIN_WAYS = 40  # Predecessors of a join that are told apart
MAX_CASE_RANGES = 48  # Runs of cases in a switch that are listed one by one
MAX_TERMINATOR_STORES = 12  # Stores of zero that are looked past, to see whether a buffer holds input
MAX_WRITES_BACK = 6  # Writes that are searched for a string's next terminator
MAX_STRING_ARMS = 6  # Strings that one pointer may be, each with its own length
DEPTH_PER_MERGE = 40  # What such a choice counts as towards MAX_VALUE_DEPTH
MAX_TABLE_ENTRIES = 512  # Of a constant table whose values are read
MAX_TABLE_RUNS = 40  # Stretches of equal entries that go into a formula
MAX_TABLE_POINTERS = 64  # Entries of a table of pointers that are told apart
LAST_CHARACTERS = 12  # Of a longer text, so many at its end are spelled out

# Summaries of other functions.
MAX_WRAPPERS = 4  # Around one allocator
MAX_SIZE_OPERATIONS = 6  # That make a constant size from a wrapper's parameters
MAX_NESTING = 3  # Summaries that wait for one another
MAX_SUMMARISED = 200  # Instructions of a function whose result gets a range
MAX_JOINS = 2  # Nested joins whose ways each get a range of their own
MAX_WRAPPER = 60  # Instructions of a wrapper whose size gets a formula
MAX_CONSTRUCTOR = 400  # Instructions of a constructor whose buffer's size gets one
MAX_PASSING_CALLS = 64  # Calls that a parameter's range is gathered from
MAX_PASSING_CALLER = 3000  # Instructions of each caller

# Loops.
MAX_STEP_VISITS = 150  # Values between a variable and its next value
MAX_OPERAND_DEPTH = 6  # Of the expression that is added each time round
MAX_LOOP_BRANCHES = 24  # That suggest invariants
MAX_LOOP_VARIABLES = 6  # That are studied together
MAX_LEAVES = 8  # Ways through the choices in one form
MAX_LATCHES = 12  # Of a loop that gets invariants
MAX_CANDIDATES = 48  # Invariants that are tried together
MAX_LOOPS_PER_QUESTION = 6  # Loops whose guards are surveyed
MAX_PURSUITS = 8  # Attempts to make the goal itself an invariant
INDUCTION_STEPS = 12  # Of the matcher, to show that an invariant holds on entry

# Proofs.
MAX_CASES = 8  # Objects that one pointer is split into
MAX_ADDRESS_STEPS = 40  # Followed back to a member with declared bounds
QUICK_STEPS = 24  # Of the matcher, in the first attempt at every goal
MAX_CONE = 250  # Symbols that a question to Z3 is taken to depend on
MAX_GUARD_CONE = 40  # The same, for one guard
MAX_GUARDS = 60  # That go to Z3 with it
GUARD_ROUNDS = 2  # How indirectly those may be related to it

# Evidence.
NEAR_STEPS = 16  # Of the matcher, for a sign of a bug
TRANSPOSED_STEPS = 8  # The same, for each side of a matrix
MAX_PUSHED = 80  # Symbols that are followed to rank a goal
MAX_FREE_SYMBOLS = 120  # Followed to find the free values behind a form
MAX_EXITS = 8  # Of a loop, read to guess whether input drives it
MAX_CHOICE_DEPTH = 5  # Nested choices that are searched for a way with real values only
MAX_FOREIGN = 2  # Values beside input that we cannot vouch for
MAX_INDEX_TESTS = 6  # Comparisons near an access that are tried as its intended guard
MAX_GUARDED_PARAMETERS = 3  # That may each have such a guard of their own
MAX_RETRIES = 4  # Counterexamples that are tried until a loop can lead to one
MAX_STEPS_BACK = 4  # Iterations; a longer run is walked back by one only
MAX_COUNTED_STEPS = 40  # The same where a count makes the step (`i % 3`), so that only the whole run tells

# Invariants of fields.
MAX_FIELD_LIMITS = 5  # Constants that are tried as one field's limit
MAX_PARTNER_FIELDS = 4  # Fields that are tried as a buffer's size, or its index
MAX_WRITERS = 16  # Functions that write one candidate's fields
MAX_ABSORBERS = 6  # Callers that may restore what a private writer leaves broken
MAX_WRITER_ROUNDS = 3  # Of inlining into a writer
MAX_WRITER_CALLEE = 150  # Instructions of what is inlined
MAX_WRITER_BODY = 3000  # Instructions of the writer, after which nothing more is
MAX_OBLIGATIONS = 24  # Places in it where an invariant must hold again

# Witnesses. Fuel is about one unit for each instruction that runs.
LEAST_FUEL = 60_000  # For each part of the program that calls connect
FUEL_PER_INSTRUCTION = 500  # Of that part
MOST_FUEL = 150_000  # However large it is
TRIAL_SHARE = 0.3  # Of the fuel, which only experiments on an overflow may use
MAX_TRIALS = 5  # Overflows of one access that are examined
MAX_STARTS = 24  # Functions that runs start from
MAX_PARTNER_FUNCTIONS = 12  # That share state with one, and are called in turn with it
SHORT_RUN = 8_000  # Fuel for most runs
LONG_RUN = 30_000  # For the first, and for the longest plans
MAX_PLAN_CALLS = 270  # In one plan
PLAN_REPEATS = 18  # Of the last call, to see whether it fills something
SETUP_ATTEMPTS = 3  # To get one set-up call through
PATIENCE = 150  # So many runs in a row that show nothing new end the search from a start
TRIAL_LEEWAY = 3000  # Fuel for an experiment, beyond twice that of the overflow
SPARE_RUNS = 10  # That shrinking leaves fuel for
MAX_SHRUNK_PIECES = 3  # Pieces of input that are shortened
MAX_TRIED_CONSTANTS = 12  # Of the program, tried in place of a caller's value
REFILLS = 20  # Repeats of the last call, to fill a buffer that an experiment has made larger
MAX_CALL_DEPTH = 100  # Of a run's stack
MAX_OBJECT = 1 << 26  # Bytes of one allocation
MAX_ARGUMENTS = 8  # On a made-up command line
MAX_PIECES = 300  # Pieces of made-up input in one call
MAX_PIECE = 2048  # Bytes of each
MAX_PRINTED_WIDTH = 4096  # Of a field that printf is asked for
MAX_REPEATED_TEXT = 300  # Bytes of made-up text that repeats one unit
MAX_WORD = 24  # Bytes that are taken from a string literal
MAX_TABLE_WORDS = 8  # Literals that are taken from one table
