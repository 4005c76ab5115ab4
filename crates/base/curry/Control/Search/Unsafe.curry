--- The values of an expression, as data.
---
--- These operations capture every choice that is still open in their argument, so the result may depend on what
--- was evaluated before. Set functions do not have that fault. The search is lazy and fair.
module Control.Search.Unsafe (allValues, oneValue, someValue, isFail, rewriteAll, rewriteSome) where

import Data.Maybe (listToMaybe)

--- All values of the expression.
allValues :: a -> [a]
allValues x = primAllValues x

--- A value of the expression, if it has any.
oneValue :: a -> Maybe a
oneValue x = listToMaybe (primAllValues x)

--- A value of the expression. It fails if there is none.
someValue :: a -> a
someValue x = head (primAllValues x)

--- Whether the expression has no value.
isFail :: a -> Bool
isFail x = null (primAllValues x)

--- The values that the expression has without binding any of its free variables.
rewriteAll :: a -> [a]
rewriteAll x = primRewriteValues x

--- One of the values of `rewriteAll`, if there are any.
rewriteSome :: a -> Maybe a
rewriteSome x = listToMaybe (primRewriteValues x)

primAllValues, primRewriteValues :: a -> [a]
primAllValues external
primRewriteValues external
