--- The external operations of `Data.Global`, in the package global. The host keeps each value under its name.
module Tadka.External.Data.Global (GlobalT (..), prim_globalT, prim_readGlobalT, prim_writeGlobalT) where

import Prelude.Internal (Done, effect2)
import Tadka.Type (Type, theType)

data GlobalT a = GlobalT String

prim_globalT :: String -> a -> GlobalT a
prim_globalT name initial = GlobalT $! hostDeclareGlobal theType name initial

prim_readGlobalT :: GlobalT a -> IO a
prim_readGlobalT (GlobalT name) = effect2 hostReadGlobal theType name

prim_writeGlobalT :: GlobalT a -> a -> IO ()
prim_writeGlobalT (GlobalT name) value = effect2 hostWriteGlobal name value

hostDeclareGlobal :: Type a -> String -> a -> String
hostDeclareGlobal external

hostReadGlobal :: Type a -> String -> Done a
hostReadGlobal external

hostWriteGlobal :: String -> a -> Done ()
hostWriteGlobal external
