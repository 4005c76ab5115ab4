--- The external operations of `ReadShowTerm`, in the package read-legacy.
module Tadka.External.ReadShowTerm where

import System.IO.Unsafe (readsAnyUnqualifiedTerm, showAnyTerm)

prim_showTerm :: a -> String
prim_showTerm term = showAnyTerm term

prim_readsUnqualifiedTerm :: [String] -> String -> [(a, String)]
prim_readsUnqualifiedTerm modules text = readsAnyUnqualifiedTerm modules text
