<?xml version="1.0" encoding="utf-8"?>
<Views>
  <!-- A list, because -Quantile decides how many numbers there are. -->
  <List Type="Validation.SampleSummary">
    <Text Name="Name" /><Whole Name="Count" /><Real Name="Mean" /><Real Name="StandardError" Digits="3" /><Real Name="ConfidenceLow" /><Real Name="ConfidenceHigh" />
    <Real Name="Variance" /><Real Name="Skewness" Digits="4" /><Real Name="Kurtosis" Digits="4" /><Real Name="Minimum" /><Real Name="Maximum" />
    <Text Name="Quantiles" Script="$_.PSObject.Properties.Where{ $_.Name -match '^P[0-9]' }.ForEach{ '{0} = {1:G7}' -f $_.Name, $_.Value } -join '; '" />
    <Whole Name="Censored" />
  </List>
  <Table Type="Validation.FitResult" Wrap="true">
    <Text Name="Name" /><Text Name="Method" /><Real Name="Statistic" Digits="5" /><Real Name="PValue" Digits="4" /><Text Name="Passed" /><Whole Name="Count" /><Text Name="Against" />
  </Table>
  <Table Type="Statistics.PairCorrelation">
    <Text Name="First" /><Text Name="Second" /><Real Name="Correlation" /><Real Name="PValue" Digits="4" /><Whole Name="Count" /><Text Name="Method" />
  </Table>
  <Table Type="Resampling.BootstrapEstimate">
    <Text Name="Name" /><Real Name="Mean" /><Real Name="StandardError" Digits="3" /><Real Name="ConfidenceLow" /><Real Name="ConfidenceHigh" />
    <Real Name="Bias" Digits="3" /><Whole Name="SampleSize" /><Text Name="Method" /><Whole Name="Seed" />
  </Table>
  <List Type="Copulas.CopulaDescription">
    <Text Name="Family" /><Whole Name="Dimension" /><Real Name="KendallTau" /><Real Name="Theta" /><Real Name="DegreesOfFreedom" />
    <Text Name="Correlation" Script="@(foreach ($row in $_.Correlation) { $row.ForEach{ '{0,7:F4}' -f $_ } -join ' ' }) -join [Environment]::NewLine" />
  </List>
</Views>
