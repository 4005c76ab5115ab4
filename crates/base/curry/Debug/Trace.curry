--- Messages on standard error and checks, for finding faults.
module Debug.Trace (trace, traceId, traceShow, traceShowId, traceIO, assert, assertIO) where

import System.IO (hPutStrLn, stderr)
import System.IO.Unsafe (unsafePerformIO)

--- Prints a line when the value is needed, and is the value.
trace :: String -> a -> a
trace message x = unsafePerformIO (traceIO message >> return x)

--- Prints a string when it is needed.
traceId :: String -> String
traceId message = trace message message

--- `trace` with the text of a value.
traceShow :: Show a => a -> b -> b
traceShow shown x = trace (show shown) x

--- Prints a value when it is needed.
traceShowId :: Show a => a -> a
traceShowId x = traceShow x x

--- Prints a line.
traceIO :: String -> IO ()
traceIO message = hPutStrLn stderr message

--- The value if the condition holds. Otherwise it raises an error with the message.
assert :: Bool -> String -> a -> a
assert condition message x = if condition then x else error message

--- `assert` as an action.
assertIO :: Bool -> String -> IO ()
assertIO condition message = assert condition message (return ())
