--- The former home of the sequences that the strategies of `Control.Search.SearchTree` give.
module Control.ValueSequence (ValueSequence, emptyVS, addVS, failVS, (|++|), vsToList) where

import Control.Search.SearchTree
