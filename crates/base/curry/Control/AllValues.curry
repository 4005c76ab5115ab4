--- The former name of `Control.Search.AllValues` and `Control.Search.Unsafe` together, with the operations that give
--- the solutions of a predicate.
module Control.AllValues (module Control.AllSolutions, module Control.Findall) where

import Control.AllSolutions
import Control.Findall
