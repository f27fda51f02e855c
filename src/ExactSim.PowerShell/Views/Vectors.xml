<?xml version="1.0" encoding="utf-8"?>
<Views>
  <!-- Multivariate draws, copula samples and chains of several variables, whose properties are named by the user's problem. -->
  <Columns Type="Vector" />
</Views>
