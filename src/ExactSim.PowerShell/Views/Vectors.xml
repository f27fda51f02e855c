<?xml version="1.0" encoding="utf-8"?>
<Views>
  <!-- Multivariate draws, copula samples and chains of several variables, whose properties are named by the user's problem. -->
  <Columns Type="Vector" WholeWidth="13" />
  <!-- Passages and points of paths of several variables. Their counts and flags are many, and short. -->
  <Columns Type="State" WholeWidth="6" />
</Views>
