--- The identity functor and monad.
module Data.Functor.Identity (Identity (..)) where

--- A computation without any effect.
--- @cons Identity - wraps the result
--- @field runIdentity - unwraps the result
newtype Identity a = Identity { runIdentity :: a }
  deriving (Eq, Ord, Show, Read)

instance Functor Identity where
  fmap f (Identity x) = Identity (f x)

instance Applicative Identity where
  pure x = Identity x
  Identity f <*> Identity x = Identity (f x)

instance Monad Identity where
  Identity x >>= f = f x
