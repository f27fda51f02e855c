<?xml version="1.0" encoding="utf-8"?>
<Views>
  <Table Type="Credit.CreditPortfolio" Wrap="true">
    <Whole Name="Size" /><Real Name="TotalExposure" /><Text Name="HasCommonFactor" Script="$null -ne $_.CommonFactor" /><Text Name="Contagion" />
  </Table>
  <Table Type="Credit.JamEstimate">
    <Text Name="Name" /><Real Name="Mean" /><Real Name="StandardError" Digits="3" /><Real Name="ConfidenceLow" /><Real Name="ConfidenceHigh" />
    <Whole Name="Count" /><Real Name="EffectiveCount" Decimals="0" /><Text Name="Method" /><Whole Name="Seed" />
  </Table>
  <Table Type="Credit.JamPoint">
    <Whole Name="Trial" Width="13" /><Real Name="Time" Width="14" /><Real Name="Intensity" Width="14" /><Real Name="HeldRate" Width="14" />
    <Whole Name="Defaults" Width="9" />
  </Table>
  <Table Type="Credit.LossProbability">
    <Real Name="Loss" Width="12" /><Real Name="Probability" Digits="5" Width="11" /><Real Name="ConfidenceLow" Digits="5" Width="13" />
    <Real Name="ConfidenceHigh" Digits="5" Width="14" /><Real Name="AtLeast" Digits="5" Width="11" /><Whole Name="Frequency" Width="13" />
  </Table>
  <Table Type="Credit.ScenarioDefault">
    <Whole Name="Scenario" Width="13" /><Real Name="Time" Width="14" /><Real Name="Loss" Width="14" /><Text Name="Name" />
  </Table>
</Views>
