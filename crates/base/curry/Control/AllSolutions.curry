--- A former name of `Control.Search.AllValues`, with the actions that give the solutions of a predicate.
module Control.AllSolutions (module Control.Search.AllValues, getAllSolutions, getOneSolution) where

import Control.Search.AllValues

--- All values that satisfy the predicate.
getAllSolutions :: Data a => (a -> Bool) -> IO [a]
getAllSolutions p = getAllValues (let x free in p x &> x)

--- A value that satisfies the predicate, if any does.
getOneSolution :: Data a => (a -> Bool) -> IO (Maybe a)
getOneSolution p = getOneValue (let x free in p x &> x)
