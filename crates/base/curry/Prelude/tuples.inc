-- Instances for unit and tuples.

instance Eq () where
  () == () = True
  structuralEq _ = True

instance Ord () where
  compare () () = EQ

instance Bounded () where
  minBound = ()
  maxBound = ()

instance Enum () where
  toEnum n | n == 0 = ()
  fromEnum ()       = 0
  enumFrom ()       = [()]
  enumFromThen () () = repeat ()

instance Monoid () where
  mempty = ()
  mappend _ _ = ()

instance Show () where
  showsPrec _ () rest = '(' : ')' : rest

instance Read () where
  readsPrec _ = readParen False $ \text -> [((), rest) | inside <- after '(' text, rest <- after ')' inside]

instance (Eq a, Eq b) => Eq (a, b) where
  (a, b) == (a', b') = a == a' && b == b'
  structuralEq ~(a, b) = structuralEq a && structuralEq b

instance (Eq a, Eq b, Eq c) => Eq (a, b, c) where
  (a, b, c) == (a', b', c') = a == a' && b == b' && c == c'
  structuralEq ~(a, b, c) = structuralEq a && structuralEq b && structuralEq c

instance (Eq a, Eq b, Eq c, Eq d) => Eq (a, b, c, d) where
  (a, b, c, d) == (a', b', c', d') = a == a' && b == b' && c == c' && d == d'
  structuralEq ~(a, b, c, d) = structuralEq a && structuralEq b && structuralEq c && structuralEq d

instance (Eq a, Eq b, Eq c, Eq d, Eq e) => Eq (a, b, c, d, e) where
  (a, b, c, d, e) == (a', b', c', d', e') = a == a' && b == b' && c == c' && d == d' && e == e'
  structuralEq ~(a, b, c, d, e) =
    structuralEq a && structuralEq b && structuralEq c && structuralEq d && structuralEq e

instance (Eq a, Eq b, Eq c, Eq d, Eq e, Eq f) => Eq (a, b, c, d, e, f) where
  (a, b, c, d, e, f) == (a', b', c', d', e', f') = a == a' && b == b' && c == c' && d == d' && e == e' && f == f'
  structuralEq ~(a, b, c, d, e, f) =
    structuralEq a && structuralEq b && structuralEq c && structuralEq d && structuralEq e && structuralEq f

instance (Ord a, Ord b) => Ord (a, b) where
  compare (a, b) (a', b') = compare a a' `thenBy` compare b b'

instance (Ord a, Ord b, Ord c) => Ord (a, b, c) where
  compare (a, b, c) (a', b', c') = compare a a' `thenBy` compare b b' `thenBy` compare c c'

instance (Ord a, Ord b, Ord c, Ord d) => Ord (a, b, c, d) where
  compare (a, b, c, d) (a', b', c', d') =
    compare a a' `thenBy` compare b b' `thenBy` compare c c' `thenBy` compare d d'

instance (Ord a, Ord b, Ord c, Ord d, Ord e) => Ord (a, b, c, d, e) where
  compare (a, b, c, d, e) (a', b', c', d', e') =
    compare a a' `thenBy` compare b b' `thenBy` compare c c' `thenBy` compare d d' `thenBy` compare e e'

instance (Bounded a, Bounded b) => Bounded (a, b) where
  minBound = (minBound, minBound)
  maxBound = (maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c) => Bounded (a, b, c) where
  minBound = (minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d) => Bounded (a, b, c, d) where
  minBound = (minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d, Bounded e) => Bounded (a, b, c, d, e) where
  minBound = (minBound, minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound, maxBound)

instance (Monoid a, Monoid b) => Monoid (a, b) where
  mempty = (mempty, mempty)
  mappend (a, b) (a', b') = (mappend a a', mappend b b')

instance (Monoid a, Monoid b, Monoid c) => Monoid (a, b, c) where
  mempty = (mempty, mempty, mempty)
  mappend (a, b, c) (a', b', c') = (mappend a a', mappend b b', mappend c c')

instance (Monoid a, Monoid b, Monoid c, Monoid d) => Monoid (a, b, c, d) where
  mempty = (mempty, mempty, mempty, mempty)
  mappend (a, b, c, d) (a', b', c', d') = (mappend a a', mappend b b', mappend c c', mappend d d')

instance (Monoid a, Monoid b, Monoid c, Monoid d, Monoid e) => Monoid (a, b, c, d, e) where
  mempty = (mempty, mempty, mempty, mempty, mempty)
  mappend (a, b, c, d, e) (a', b', c', d', e') =
    (mappend a a', mappend b b', mappend c c', mappend d d', mappend e e')

instance (Show a, Show b) => Show (a, b) where
  showsPrec _ (a, b) rest = showTuple [shows a, shows b] rest

instance (Show a, Show b, Show c) => Show (a, b, c) where
  showsPrec _ (a, b, c) rest = showTuple [shows a, shows b, shows c] rest

instance (Show a, Show b, Show c, Show d) => Show (a, b, c, d) where
  showsPrec _ (a, b, c, d) rest = showTuple [shows a, shows b, shows c, shows d] rest

instance (Show a, Show b, Show c, Show d, Show e) => Show (a, b, c, d, e) where
  showsPrec _ (a, b, c, d, e) rest = showTuple [shows a, shows b, shows c, shows d, shows e] rest

instance (Show a, Show b, Show c, Show d, Show e, Show f) => Show (a, b, c, d, e, f) where
  showsPrec _ (a, b, c, d, e, f) rest = showTuple [shows a, shows b, shows c, shows d, shows e, shows f] rest

instance (Read a, Read b) => Read (a, b) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, rest <- after ')' s2
    ]

instance (Read a, Read b, Read c) => Read (a, b, c) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , rest <- after ')' s3
    ]

instance (Read a, Read b, Read c, Read d) => Read (a, b, c, d) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c, d), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , (d, s4) <- readsAfter ',' s3, rest <- after ')' s4
    ]

instance (Read a, Read b, Read c, Read d, Read e) => Read (a, b, c, d, e) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c, d, e), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , (d, s4) <- readsAfter ',' s3, (e, s5) <- readsAfter ',' s4, rest <- after ')' s5
    ]

instance (Read a, Read b, Read c, Read d, Read e, Read f) => Read (a, b, c, d, e, f) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c, d, e, f), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , (d, s4) <- readsAfter ',' s3, (e, s5) <- readsAfter ',' s4, (f, s6) <- readsAfter ',' s5
    , rest <- after ')' s6
    ]
