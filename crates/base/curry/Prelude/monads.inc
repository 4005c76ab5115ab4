-- Monoids, functors and monads.

--- Types with an associative operation that has a neutral element.
class Monoid a where
  --- The value that `mappend` ignores.
  mempty :: a

  --- Joins two values. It is associative.
  mappend :: a -> a -> a

  --- Joins all the values of a list.
  mconcat :: [a] -> a
  mconcat xs = foldr mappend mempty xs

instance Monoid [a] where
  mempty = []
  mappend xs ys = xs ++ ys
  mconcat xss = concat xss

instance Monoid Ordering where
  mempty = EQ
  mappend first next = first `thenBy` next

instance Monoid a => Monoid (Maybe a) where
  mempty = Nothing
  mappend Nothing  other    = other
  mappend (Just x) Nothing  = Just x
  mappend (Just x) (Just y) = Just (mappend x y)

instance Monoid b => Monoid (a -> b) where
  mempty _ = mempty
  mappend f g x = mappend (f x) (g x)

--- Containers whose elements can be mapped.
class Functor f where
  --- Applies a function to every element, and keeps the shape.
  fmap :: (a -> b) -> f a -> f b

  --- Replaces every element.
  (<$) :: a -> f b -> f a
  x <$ container = fmap (const x) container

--- Functors whose effects can be put in sequence. An instance defines `pure`, and `<*>` or `liftA2`.
class Functor f => Applicative f where
  --- A result without any effect.
  pure :: a -> f a

  --- Both effects, with the first result applied to the second.
  (<*>) :: f (a -> b) -> f a -> f b
  f <*> x = liftA2 id f x

  --- Both effects, with the second result.
  (*>) :: f a -> f b -> f b
  x *> y = (id <$ x) <*> y

  --- Both effects, with the first result.
  (<*) :: f a -> f b -> f a
  x <* y = liftA2 const x y

  --- Both effects, with a function of their results.
  liftA2 :: (a -> b -> c) -> f a -> f b -> f c
  liftA2 f x y = fmap f x <*> y

--- Applicative functors with alternatives, of which `empty` is the neutral one.
class Applicative f => Alternative f where
  --- The alternative that offers nothing.
  empty :: f a

  --- One alternative or the other.
  (<|>) :: f a -> f a -> f a

  --- One or more repetitions.
  some :: f a -> f [a]
  some x = oneOrMore
   where oneOrMore = fmap (:) x <*> (oneOrMore <|> pure [])

  --- Any number of repetitions.
  many :: f a -> f [a]
  many x = anyNumber
   where anyNumber = (fmap (:) x <*> anyNumber) <|> pure []

--- Computations in which a later step may depend on an earlier result: what `do` means.
class Applicative m => Monad m where
  --- A computation, and then the one that a function makes of its result.
  (>>=) :: m a -> (a -> m b) -> m b

  --- One computation and then another, with the second result.
  (>>) :: m a -> m b -> m b
  first >> next = first >>= \_ -> next

  --- `pure`, for a monad.
  return :: a -> m a
  return x = pure x

--- Monads in which a pattern of a `do` may fail to match.
class Monad m => MonadFail m where
  --- The computation that gives up, with a reason.
  fail :: String -> m a

--- `fmap` as an operator.
(<$>) :: Functor f => (a -> b) -> f a -> f b
f <$> x = fmap f x

--- `>>=` with its arguments swapped.
(=<<) :: Monad m => (a -> m b) -> m a -> m b
f =<< m = m >>= f

--- `<*>` in terms of `>>=`.
ap :: Monad m => m (a -> b) -> m a -> m b
ap mf mx = mf >>= \f -> mx >>= \x -> return (f x)

--- Applies a function to the results of two computations.
liftM2 :: Monad m => (a -> b -> c) -> m a -> m b -> m c
liftM2 f mx my = mx >>= \x -> my >>= \y -> return (f x y)

--- Runs computations in order, and collects their results.
sequence :: Monad m => [m a] -> m [a]
sequence ms = mapM id ms

--- Runs computations in order.
sequence_ :: Monad m => [m a] -> m ()
sequence_ ms = mapM_ id ms

--- Runs a computation for each element, and collects the results.
mapM :: Monad m => (a -> m b) -> [a] -> m [b]
mapM _ []       = return []
mapM f (x : xs) = liftM2 (:) (f x) (mapM f xs)

--- Runs a computation for each element.
mapM_ :: Monad m => (a -> m b) -> [a] -> m ()
mapM_ _ []       = return ()
mapM_ f (x : xs) = f x >> mapM_ f xs

instance Functor [] where
  fmap f xs = map f xs

instance Applicative [] where
  pure x = [x]
  fs <*> xs = concatMap (\f -> map f xs) fs
  xs *> ys  = concatMap (const ys) xs
  liftA2 f xs ys = concatMap (\x -> map (f x) ys) xs

instance Alternative [] where
  empty = []
  xs <|> ys = xs ++ ys

instance Monad [] where
  xs >>= f = concatMap f xs

instance MonadFail [] where
  fail _ = []

instance Functor Maybe where
  fmap _ Nothing  = Nothing
  fmap f (Just x) = Just (f x)

instance Applicative Maybe where
  pure x = Just x
  Nothing <*> _ = Nothing
  Just f  <*> x = fmap f x
  first *> next = first >> next

instance Alternative Maybe where
  empty = Nothing
  Nothing        <|> other = other
  found@(Just _) <|> _     = found

instance Monad Maybe where
  Nothing >>= _ = Nothing
  Just x  >>= f = f x

instance MonadFail Maybe where
  fail _ = Nothing

instance Functor (Either a) where
  fmap _ (Left problem) = Left problem
  fmap f (Right x)      = Right (f x)

instance Applicative (Either a) where
  pure x = Right x
  Left problem <*> _ = Left problem
  Right f      <*> x = fmap f x
  first *> next = first >> next

instance Monad (Either a) where
  Left problem >>= _ = Left problem
  Right x      >>= f = f x

instance Functor ((->) a) where
  fmap f g x = f (g x)

instance Applicative ((->) a) where
  pure x _ = x
  (<*>) f g x = f x (g x)

instance Monad ((->) a) where
  (>>=) f k x = k (f x) x
