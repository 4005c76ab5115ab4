--- Clocks for measuring a program.
module System.CPUTime (getCPUTime, getElapsedTime) where

import Prelude.Internal (Done, effect)

--- The processor time that the process has used, in milliseconds.
getCPUTime :: IO Int
getCPUTime = effect hostProcessorMilliseconds ()

--- The time since the program started, in milliseconds.
getElapsedTime :: IO Int
getElapsedTime = effect hostElapsedMilliseconds ()

hostProcessorMilliseconds, hostElapsedMilliseconds :: () -> Done Int
hostProcessorMilliseconds external
hostElapsedMilliseconds external
