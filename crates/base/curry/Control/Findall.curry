--- The oldest name of `Control.Search.AllValues` and `Control.Search.Unsafe` together, with the operations that give
--- the solutions of a predicate.
module Control.Findall
  (module Control.Search.AllValues, module Control.Search.Unsafe, allSolutions, oneSolution, someSolution) where

import Control.Search.AllValues
import Control.Search.Unsafe

--- All values that satisfy the predicate.
allSolutions :: Data a => (a -> Bool) -> [a]
allSolutions p = allValues (solution p)

--- A value that satisfies the predicate, if any does.
oneSolution :: Data a => (a -> Bool) -> Maybe a
oneSolution p = oneValue (solution p)

--- A value that satisfies the predicate. It fails if there is none.
someSolution :: Data a => (a -> Bool) -> a
someSolution p = someValue (solution p)

solution :: Data a => (a -> Bool) -> a
solution p = let x free in p x &> x
