--- More operations on applicative functors.
module Control.Applicative (Applicative (..), liftA, liftA3, sequenceA, sequenceA_, when) where

--- `fmap` in terms of `<*>`.
liftA :: Applicative f => (a -> b) -> f a -> f b
liftA f x = pure f <*> x

--- Applies a function to the results of three effects.
liftA3 :: Applicative f => (a -> b -> c -> d) -> f a -> f b -> f c -> f d
liftA3 f x y z = liftA2 f x y <*> z

--- Runs effects in order, and collects their results.
sequenceA :: Applicative f => [f a] -> f [a]
sequenceA []       = pure []
sequenceA (x : xs) = liftA2 (:) x (sequenceA xs)

--- Runs effects in order.
sequenceA_ :: Applicative f => [f a] -> f ()
sequenceA_ []       = pure ()
sequenceA_ (x : xs) = x *> sequenceA_ xs

--- Runs an effect only if the condition holds.
when :: Applicative f => Bool -> f () -> f ()
when condition action = if condition then action else pure ()
