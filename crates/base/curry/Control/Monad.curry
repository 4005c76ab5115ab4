--- More operations on monads: loops, conditions and composition.
module Control.Monad
  ( Functor (..), Applicative (..), Monad (..)
  , (>=>), (<=<), join, void, liftM3, when, unless, forever
  , forM, forM_, filterM, foldM, foldM_, mapAndUnzipM, replicateM, replicateM_, zipWithM, zipWithM_
  ) where

import Control.Applicative (sequenceA, sequenceA_, when)

infixr 1 >=>, <=<

--- Composes two steps from left to right.
(>=>) :: Monad m => (a -> m b) -> (b -> m c) -> a -> m c
(>=>) f g x = f x >>= g

--- Composes two steps from right to left.
(<=<) :: Monad m => (b -> m c) -> (a -> m b) -> a -> m c
(<=<) g f x = f x >>= g

--- Runs a computation, and then the one that is its result.
join :: Monad m => m (m a) -> m a
join m = m >>= id

--- Drops the result.
void :: Functor f => f a -> f ()
void x = () <$ x

--- Applies a function to the results of three computations.
liftM3 :: Monad m => (a -> b -> c -> d) -> m a -> m b -> m c -> m d
liftM3 f mx my mz = mx >>= \x -> liftM2 (f x) my mz

--- Runs an effect only if the condition does not hold.
unless :: Applicative f => Bool -> f () -> f ()
unless condition action = if condition then pure () else action

--- Repeats an effect without end.
forever :: Applicative f => f a -> f b
forever action = let loop = action *> loop in loop

--- `mapM` with the list first.
forM :: Monad m => [a] -> (a -> m b) -> m [b]
forM xs f = mapM f xs

--- `mapM_` with the list first.
forM_ :: Monad m => [a] -> (a -> m b) -> m ()
forM_ xs f = mapM_ f xs

--- The elements that pass a test with effects.
filterM :: Applicative f => (a -> f Bool) -> [a] -> f [a]
filterM _ []       = pure []
filterM p (x : xs) = liftA2 (\passes rest -> if passes then x : rest else rest) (p x) (filterM p xs)

--- `foldl` with effects, which happen from left to right.
foldM :: Monad m => (b -> a -> m b) -> b -> [a] -> m b
foldM _ z []       = return z
foldM f z (x : xs) = f z x >>= \next -> foldM f next xs

--- `foldM` without the result.
foldM_ :: Monad m => (b -> a -> m b) -> b -> [a] -> m ()
foldM_ f z xs = foldM f z xs >> return ()

--- Runs an effect for each element, and collects the two components of the results apart.
mapAndUnzipM :: Applicative f => (a -> f (b, c)) -> [a] -> f ([b], [c])
mapAndUnzipM f xs = unzip <$> sequenceA (map f xs)

--- Runs an effect so many times, and collects the results.
replicateM :: Applicative f => Int -> f a -> f [a]
replicateM n action = if n <= 0 then pure [] else liftA2 (:) action (replicateM (n - 1) action)

--- Runs an effect so many times.
replicateM_ :: Applicative f => Int -> f a -> f ()
replicateM_ n action = if n <= 0 then pure () else action *> replicateM_ (n - 1) action

--- `zipWith` with effects.
zipWithM :: Applicative f => (a -> b -> f c) -> [a] -> [b] -> f [c]
zipWithM f xs ys = sequenceA (zipWith f xs ys)

--- `zipWithM` without the results.
zipWithM_ :: Applicative f => (a -> b -> f c) -> [a] -> [b] -> f ()
zipWithM_ f xs ys = sequenceA_ (zipWith f xs ys)
