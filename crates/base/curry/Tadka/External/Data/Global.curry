--- The external operations of `Data.Global`, in the package global. The host keeps each value under its name.
module Tadka.External.Data.Global where

import Prelude.Internal (Done, effect, effect2)

data GlobalT a = GlobalT String

prim_globalT :: String -> a -> GlobalT a
prim_globalT name initial = GlobalT $! hostDeclareGlobal name initial

prim_readGlobalT :: GlobalT a -> IO a
prim_readGlobalT (GlobalT name) = effect hostReadGlobal name

prim_writeGlobalT :: GlobalT a -> a -> IO ()
prim_writeGlobalT (GlobalT name) value = effect2 hostWriteGlobal name value

hostDeclareGlobal :: String -> a -> String
hostDeclareGlobal external

hostReadGlobal :: String -> Done a
hostReadGlobal external

hostWriteGlobal :: String -> a -> Done ()
hostWriteGlobal external
