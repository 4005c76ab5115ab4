--- Calls of a relation that the compiler has stored as a table of facts. `frontend/src/facts` describes the words of
--- a table, and writes the calls of this module.
---
--- A call walks the relation's definitional tree, so it evaluates its arguments and gives its answers exactly as the
--- rules would. Only at an unbound variable does it differ. There it looks at what is evaluated of the later
--- arguments, and leaves out the rows that would fail against that before they evaluated anything.
module Tadka.Facts () where

import Prelude.Internal (Done (..))

primWordAt :: Int -> Int -> Int
primWordAt external

primIsUnbound :: a -> Bool
primIsUnbound external

primProgress :: a -> Int
primProgress external

primHelperVariable :: a -> Int -> Done b
primHelperVariable external

primUnify :: a -> a -> Bool
primUnify external

--- A variable that serves to narrow another. Choosing by it, and not by `?`, shows every pass that a call with
--- ground arguments makes no choice.
helper :: a -> Int -> b
helper x number = case primHelperVariable x number of Done variable -> variable

--- For one type: how a value gives its key and puts its fields before others, and how it is made from these.
type Sort a = (a -> [a] -> (Int, [a]), Int -> (Int -> a) -> a)

--- A call in progress: the table, its sorts and the arguments.
data Call a = Call Int [Sort a] [a]

--- A node of a tree is twice its position, or else one more than twice the only row below it.
type Node = Int

noRow, anyRow :: Int
noRow = -1
anyRow = -2

isLeaf :: Node -> Bool
isLeaf node = node `mod` 2 == 1

part :: Int -> Node -> Int -> Int
part table node offset = primWordAt table (node `div` 2 + offset)

rowCount :: Int -> Node -> Int
rowCount table node
  | node == noRow  = 0
  | node == anyRow = primWordAt table 4
  | isLeaf node    = 1
  | otherwise      = part table node 2

--- In the definitional tree, where the rows below a node are consecutive.
firstRow, rowLimit :: Int -> Node -> Int
firstRow table node = if isLeaf node then node `div` 2 else part table node 1
rowLimit table node = firstRow table node + rowCount table node

--- The position of a row's terms, which its results follow.
rowAt :: Int -> Int -> Int
rowAt table row = primWordAt table 2 + row * (primWordAt table 3 + 2)

sortAt :: [Sort a] -> Int -> Sort a
sortAt (sort : later) number = if number == 0 then sort else sortAt later (number - 1)

open :: [Sort a] -> Int -> a -> [a] -> (Int, [a])
open sorts number x rest = case sortAt sorts number of (opener, _) -> opener x rest

make :: [Sort a] -> Int -> Int -> (Int -> a) -> a
make sorts number key field = case sortAt sorts number of (_, maker) -> maker key field

child :: Int -> Node -> Int -> Node
child table node key = search 0 (part table node 3)
 where
  search :: Int -> Int -> Node
  search low high
    | low >= high = noRow
    | otherwise   =
      let middle = (low + high) `div` 2
          found  = part table node (4 + 2 * middle)
      in if found == key then part table node (5 + 2 * middle)
         else if found < key then search (middle + 1) high else search low middle

--- The offset of the key of the child that a row is below. The child follows it.
branchOf :: Int -> Node -> Int -> Int
branchOf table node row = search 0 (part table node 3)
 where
  search :: Int -> Int -> Int
  search low high =
    let middle = (low + high) `div` 2
        offset = part table node (4 + 2 * part table node 3 + middle)
    in if high - low == 1 then offset
       else if firstRow table (part table node (offset + 1)) <= row then search middle high else search low middle

--- Each row that the arguments match, or `noRow` in a branch in which none does.
findRow :: Int -> [Sort a] -> [a] -> Int
findRow table sorts arguments = walk (Call table sorts arguments) (primWordAt table 0) 0 [] arguments

--- `pending` is the rest of the argument at hand, and `later` are the arguments from `column` on.
walk :: Call a -> Node -> Int -> [a] -> [a] -> Int
walk call@(Call table sorts _) node column pending later
  | node == noRow = noRow
  | isLeaf node   = matchRow call (node `div` 2)
  | otherwise     = case pending of
    [] -> case later of x : rest -> (walk call node $! column + 1) [x] rest
    x : rest
      | primIsUnbound x -> narrow call node column x rest later (firstRow table node)
      | otherwise       -> case open sorts (part table node 0) x rest of
        (key, more) -> (walk call $! child table node key) column more later

--- Binds the variable to each child in turn that has a candidate from `start` on.
narrow :: Call a -> Node -> Int -> a -> [a] -> [a] -> Int -> Int
narrow call@(Call table sorts _) node column x rest later start =
  let best   = if all isInert rest then candidates table sorts column later anyRow else anyRow
      limit  = rowLimit table node
      first  = nextRow table best start
      second = nextRow table best (first + 1)
      branch = branchOf table node first
      end    = rowLimit table (part table node (branch + 1))
      others = nextRow table best end
      field i = helper x (-1 - i)
      enter _
        | second >= end = matchRow call first
        | primUnify x (make sorts (part table node 0) (part table node branch) field) =
          walk call node column (x : rest) later
  in best `seq` first `seq`
     if first >= limit
       then noRow
       else second `seq`
            if second >= limit
              then matchRow call first
              else branch `seq` end `seq` others `seq`
                   if others >= limit
                     then enter ()
                     else fcase helper x first of
                       True  -> enter ()
                       False -> narrow call node column x rest later others

--- Whether matching a value evaluates nothing: it is an unbound variable, or is evaluated and has no fields.
isInert :: a -> Bool
isInert x = let progress = primProgress x in progress == 1 || progress == 2

--- The node of an index that has the fewest rows, among the columns that are reached without evaluating.
candidates :: Int -> [Sort a] -> Int -> [a] -> Node -> Node
candidates table sorts column later best = case later of
  []       -> best
  x : rest -> probe (primWordAt table (primWordAt table 1 + column)) [x]
   where
    better node = if rowCount table node < rowCount table best then node else best
    pass node   = (candidates table sorts $! column + 1) rest $! better node
    probe node pending
      | node == noRow || isLeaf node = better node
      | otherwise                    = case pending of
        []       -> pass node
        y : more -> case primProgress y of
          0 -> better node
          1 -> if all isInert more then pass node else better node
          _ -> case open sorts (part table node 0) y more of
            (key, inner) -> (probe $! child table node key) inner

--- The first row of an index's node from `start` on, or else the number of all rows.
nextRow :: Int -> Node -> Int -> Int
nextRow table node start
  | node == anyRow = start
  | node == noRow  = primWordAt table 4
  | isLeaf node    = if node `div` 2 >= start then node `div` 2 else primWordAt table 4
  | otherwise      = search (part table node 1) end
 where
  end = part table node 1 + part table node 2
  search :: Int -> Int -> Int
  search low high
    | low < high =
      let middle = (low + high) `div` 2
      in if primWordAt table middle < start then search (middle + 1) high else search low middle
    | low < end = primWordAt table low
    | otherwise = primWordAt table 4

--- Matches from the first argument again. What the walk has passed is evaluated, so that changes nothing.
matchRow :: Call a -> Int -> Int
matchRow (Call table sorts arguments) row = if matchAll arguments (rowAt table row) then row else noRow
 where
  matchAll values position = case values of
    []         -> True
    [x]        -> match x $! primWordAt table position
    x : others -> (match x $! primWordAt table position) && (matchAll others $! position + 1)
  match x term
    | primIsUnbound x = primUnify x (termAt table sorts term)
    | otherwise       = case open sorts (primWordAt table term) x [] of
      (key, fields) -> key == primWordAt table (term + 1) && (matchAll fields $! term + 2)

termAt :: Int -> [Sort a] -> Int -> a
termAt table sorts term = (make sorts (primWordAt table term) $! primWordAt table (term + 1)) field
 where field i = termAt table sorts (primWordAt table (term + 2 + i))

--- The result of the first rule with the patterns of a row, and that of each.
firstResult, anyResult :: Int -> Int -> Int
firstResult table row = primWordAt table (primWordAt table (rowAt table row + primWordAt table 3))
anyResult table row = from (primWordAt table results) (primWordAt table (results + 1))
 where
  results = rowAt table row + primWordAt table 3
  from :: Int -> Int -> Int
  from position count
    | count == 1 = primWordAt table position
    | otherwise  = primWordAt table position ? ((from $! position + 1) $! count - 1)

--- A number's key is 2^30 more than a small integer, 2^31 more than a wide one's position, or a float's position.
intKey :: Int -> Int -> Int
intKey table n
  | -1073741824 <= n && n < 1073741824 = n + 1073741824
  | otherwise =
    let found = findNumber table 5 (\position -> compare (wideAt table position) n)
    in if found == noRow then noRow else found + 2147483648

intAt :: Int -> Int -> Int
intAt table key = if key < 2147483648 then key - 1073741824 else wideAt table (key - 2147483648)

wideAt :: Int -> Int -> Int
wideAt table position = if primWordAt table position == 0 then magnitude else negate magnitude
 where
  magnitude = digits (position + 2) (primWordAt table (position + 1))
  digits :: Int -> Int -> Int
  digits at count = if count == 0 then 0 else primWordAt table at + 4294967296 * digits (at + 1) (count - 1)

floatKey :: Int -> Float -> Int
floatKey table x = findNumber table 7 (\position -> order (floatAt table position))
 where order y = if y == x then EQ else if y < x then LT else GT

floatAt :: Int -> Int -> Float
floatAt table position = fromInt (wideAt table (position + 1)) * 2 ** fromInt (primWordAt table position - 1074)

--- Searches the sorted positions of numbers that the header lists at `pool`.
findNumber :: Int -> Int -> (Int -> Ordering) -> Int
findNumber table pool order = search (primWordAt table pool) (primWordAt table pool + primWordAt table (pool + 1))
 where
  search :: Int -> Int -> Int
  search low high
    | low >= high = noRow
    | otherwise   =
      let middle = (low + high) `div` 2
      in case order (primWordAt table middle) of
        EQ -> primWordAt table middle
        LT -> search (middle + 1) high
        GT -> search low middle
