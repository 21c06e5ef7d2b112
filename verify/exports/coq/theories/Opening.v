Set Warnings "-deprecated". (* newer releases prefer names that Coq 8.16 lacks *)
From Coq Require Import Arith List QArith Qminmax Qround.
Import ListNotations.
Open Scope nat_scope.
Open Scope bool_scope.
