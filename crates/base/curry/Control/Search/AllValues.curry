--- The values of an expression, as the result of an action. The search is lazy and fair.
module Control.Search.AllValues (getAllValues, getOneValue, getAllFailures) where

import Control.Search.Unsafe (allValues, isFail, oneValue)

--- All values of the expression.
getAllValues :: a -> IO [a]
getAllValues x = return (allValues x)

--- A value of the expression, if it has any.
getOneValue :: a -> IO (Maybe a)
getOneValue x = return (oneValue x)

--- The values of the expression for which a constraint has no result. `False` counts as a result.
getAllFailures :: a -> (a -> Bool) -> IO [a]
getAllFailures x constraint = return (filter (\value -> isFail (constraint value)) (allValues x))
