-- Writes a ledger as text, reads it back, and lays out reports with a pretty-printer and a writer monad.
import Control.Monad (when)
import Data.Char (isDigit, ord, toUpper)
import Data.List (groupBy, intercalate, isPrefixOf, sortBy, sum)

size :: Int
size = 40000

data Kind = Food | Rent | Travel | Books | Salary deriving (Eq, Ord, Show, Read, Enum)
data Date = Date Int Int Int deriving (Eq, Ord)
data Entry = Entry { date :: Date, kind :: Kind, payee :: String, cents :: Int, tags :: [String] }

instance Show Date where
  show (Date y m d) = intercalate "-" [show y, padLeft '0' 2 (show m), padLeft '0' 2 (show d)]

padLeft :: Char -> Int -> String -> String
padLeft c n s = replicate (n - length s) c ++ s

money :: Int -> String
money n = (if n < 0 then "-" else "") ++ show (abs n `div` 100) ++ "." ++ padLeft '0' 2 (show (abs n `mod` 100))

next :: Int -> Int
next s = (s * 1103515245 + 12345) `mod` 2147483648

line :: Int -> String
line s = intercalate "," [show day, show (toEnum (r `mod` 5) :: Kind), who, show (r `mod` 90001 - 20000), unwords marks]
  where
    r = s `div` 32
    day = Date (2020 + r `mod` 6) (1 + r `div` 7 `mod` 12) (1 + r `div` 100 `mod` 28)
    who = ["shop", "cafe", "rail", "bank"] !! (r `div` 11 `mod` 4) ++ ' ' : show (r `mod` 37)
    marks = take (r `mod` 4) (drop (r `mod` 3) ["cash", "shared", "refund", "late", "abroad"])

splitOn :: Char -> String -> [String]
splitOn mark s = case break (== mark) s of
  (field, [])       -> [field]
  (field, _ : rest) -> field : splitOn mark rest

parseEntry :: String -> Either String Entry
parseEntry s = case splitOn ',' s of
  [d, k, p, c, t] -> do
    day <- parseDate d
    when (null p) (Left "no payee")
    return (Entry day (read k) p (read c) (words t))
  _ -> Left ("bad line: " ++ s)

parseDate :: String -> Either String Date
parseDate s = mapM number (splitOn '-' s) >>= \parts -> case parts of
    [y, m, d] -> Right (Date y m d)
    _         -> Left ("bad date: " ++ s)
  where number t = if all isDigit t then Right (foldl (\n c -> 10 * n + ord c - 48) 0 t) else Left ("bad number: " ++ t)

-- Documents, whose groups stand on one line if they fit.
data Doc = Blank | Text String | Break | Both Doc Doc | Indent Int Doc | Group Doc

layout :: Int -> Doc -> String
layout width doc = go 0 [(0, False, doc)]
  where
    go _      []                        = ""
    go column ((margin, flat, d) : more) = case d of
      Blank      -> go column more
      Text s     -> s ++ go (column + length s) more
      Break      -> if flat then ' ' : go (column + 1) more else '\n' : replicate margin ' ' ++ go margin more
      Both a b   -> go column ((margin, flat, a) : (margin, flat, b) : more)
      Indent n a -> go column ((margin + n, flat, a) : more)
      Group a    -> go column ((margin, flat || fits (width - column) [a], a) : more)

fits :: Int -> [Doc] -> Bool
fits room docs = room >= 0 && case docs of
  []                -> True
  Blank : more      -> fits room more
  Text s : more     -> fits (room - length s) more
  Break : more      -> fits (room - 1) more
  Both a b : more   -> fits room (a : b : more)
  Indent _ a : more -> fits room (a : more)
  Group a : more    -> fits room (a : more)

block :: String -> [Doc] -> Doc
block title items = Group (foldr Both Blank [Text title, Text " {", Indent 2 body, Break, Text "}"])
  where body = foldr (\item rest -> Both Break (Both item rest)) Blank items

on' :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on' op f x y = op (f x) (f y)

classify :: Ord k => (a -> k) -> [a] -> [(k, [a])]
classify key xs = [(key (head g), g) | g <- groupBy (on' (==) key) (sortBy (on' compare key) xs)]

report :: [Entry] -> Doc
report entries = block "ledger" [block (show y ++ '/' : show m) (map ofKind (classify kind es)) | ((y, m), es) <- months]
  where
    months = classify (\e -> case date e of Date y m _ -> (y, m)) entries
    ofKind (k, es) = block (map toUpper (show k) ++ ' ' : money (sum (map cents es))) (map ofPayee (classify payee es))
    ofPayee (p, es) = block (show p) [Text (show (date e) ++ padLeft ' ' 9 (money (cents e))) | e <- es]

newtype Writer w a = Writer { runWriter :: (a, w) }

instance Functor (Writer w) where
  fmap f (Writer (x, w)) = Writer (f x, w)
instance Monoid w => Applicative (Writer w) where
  pure x = Writer (x, mempty)
  f <*> x = f >>= \g -> fmap g x
instance Monoid w => Monad (Writer w) where
  m >>= k = let { (x, v) = runWriter m; (y, w) = runWriter (k x) } in Writer (y, mappend v w)

tell :: String -> Writer [String] ()
tell remark = Writer ((), [remark])

audit :: Entry -> Writer [String] ()
audit e = do
  when (cents e > 69000) (tell ("large: " ++ money (cents e) ++ " on " ++ show (date e)))
  when (kind e == Salary && not ("bank" `isPrefixOf` payee e)) (tell ("odd employer: " ++ payee e))
  when ("refund" `elem` tags e && cents e > 0) (tell ("refund with the wrong sign: " ++ show (tags e)))

digest :: String -> Int
digest = foldl (\h c -> (h * 33 + ord c) `mod` 1000000007) 5381

main :: IO ()
main = case mapM parseEntry (lines (unlines (map line (take size (iterate next 5))))) of
  Left problem  -> putStrLn problem
  Right entries -> do
    let doc = report entries
    mapM_ (\width -> print (digest (layout width doc))) [40, 72, 120]
    print (digest (unlines (snd (runWriter (mapM_ audit entries)))))
