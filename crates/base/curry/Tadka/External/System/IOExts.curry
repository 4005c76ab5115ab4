--- The external operations of `System.IOExts`, in the package io-extra.
module Tadka.External.System.IOExts where

import Prelude.Internal (Done, effect, effect3)
import System.IO (Handle)

prim_execCmd :: String -> IO (Handle, Handle, Handle)
prim_execCmd command = effect hostStartCommand command

prim_evalCmd :: String -> [String] -> String -> IO (Int, String, String)
prim_evalCmd program arguments input = effect3 hostEvaluateCommand program arguments input

prim_connectToCmd :: String -> IO Handle
prim_connectToCmd command = effect hostConnectToCommand command

hostStartCommand :: String -> Done (Handle, Handle, Handle)
hostStartCommand external

hostEvaluateCommand :: String -> [String] -> String -> Done (Int, String, String)
hostEvaluateCommand external

hostConnectToCommand :: String -> Done Handle
hostConnectToCommand external
