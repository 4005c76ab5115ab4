--- One functor inside another.
module Data.Functor.Compose (Compose (..)) where

--- A `g` inside an `f`, as one functor.
--- @cons Compose - wraps the two layers
--- @field getCompose - unwraps the two layers
newtype Compose f g a = Compose { getCompose :: f (g a) }

instance (Functor f, Functor g) => Functor (Compose f g) where
  fmap f (Compose x) = Compose (fmap (fmap f) x)

instance (Applicative f, Applicative g) => Applicative (Compose f g) where
  pure x = Compose (pure (pure x))
  Compose f <*> Compose x = Compose (liftA2 (<*>) f x)
