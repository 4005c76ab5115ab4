--- The external operations of `System.Process`, in the package process.
module Tadka.External.System.Process where

import Prelude.Internal (Done, effect)

getPID :: IO Int
getPID = effect hostProcessId ()

prim_system :: String -> IO Int
prim_system command = effect hostSystem command

prim_exitWith :: Int -> IO a
prim_exitWith code = effect hostExit code

prim_sleep :: Int -> IO ()
prim_sleep seconds = effect hostSleep seconds

hostProcessId :: () -> Done Int
hostProcessId external

hostSystem :: String -> Done Int
hostSystem external

hostExit :: Int -> Done a
hostExit external

hostSleep :: Int -> Done ()
hostSleep external
