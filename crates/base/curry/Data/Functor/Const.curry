--- The constant functor.
module Data.Functor.Const (Const (..)) where

--- Holds an `a` and no `b`, so mapping changes nothing.
--- @cons Const - wraps the constant
--- @field getConst - unwraps the constant
newtype Const a b = Const { getConst :: a }
  deriving (Eq, Ord, Show, Read)

instance Functor (Const a) where
  fmap _ (Const x) = Const x
