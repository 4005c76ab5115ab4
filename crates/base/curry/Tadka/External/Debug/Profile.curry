--- The external operations of `Debug.Profile`, in the package profiling.
module Tadka.External.Debug.Profile where

import Prelude.Internal (Done, effect)
import System.CPUTime (getCPUTime, getElapsedTime)

data ProcessInfo = RunTime | ElapsedTime | Memory | Code | Stack | Heap | Choices | GarbageCollections

--- The package lets a system report only what it knows: here two times, and the most memory that was in use.
getProcessInfos :: IO [(ProcessInfo, Int)]
getProcessInfos = zip [RunTime, ElapsedTime, Memory] <$> sequence [getCPUTime, getElapsedTime, effect hostPeakMemory ()]

--- The package makes these hints. The collector runs when the nursery is full, and takes none.
garbageCollectorOff, garbageCollectorOn, garbageCollect :: IO ()
garbageCollectorOff = return ()
garbageCollectorOn = return ()
garbageCollect     = return ()

hostPeakMemory :: () -> Done Int
hostPeakMemory external
