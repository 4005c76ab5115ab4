--- Combinators for functions.
module Data.Function (fix, on) where

--- The least fixed point of a function: recursion without a name.
fix :: (a -> a) -> a
fix f = let x = f x in x

--- Applies a binary operation to the images of its operands, as in ``compare `on` length``.
on :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on operation f x y = operation (f x) (f y)
