--- Types at run time, for the operations that make a value from a text or from a store.
module Tadka.Type (Type, theType) where

--- The host's number for the type `a`.
external data Type a

--- Linking replaces each use with a call of `hostType` that describes the type at which it is used.
theType :: Type a
theType = hostType "!" []

-- A description, and the types that it calls `0`, `1` and so on.
hostType :: String -> [Type b] -> Type a
hostType external
