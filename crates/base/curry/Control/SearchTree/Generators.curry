--- The former name of `Control.Search.SearchTree.Generators`.
module Control.SearchTree.Generators (module Control.Search.SearchTree.Generators) where

import Control.Search.SearchTree.Generators
