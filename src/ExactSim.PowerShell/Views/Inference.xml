<?xml version="1.0" encoding="utf-8"?>
<Views>
  <Table Type="Inference.RejectionDraw">
    <Whole Name="Index" Width="13" /><Real Name="Value" Width="14" /><Whole Name="Trials" Width="13" />
  </Table>
  <Table Type="Inference.WeightedEstimate">
    <Text Name="Name" /><Real Name="Mean" /><Real Name="StandardError" Digits="3" /><Real Name="ConfidenceLow" /><Real Name="ConfidenceHigh" />
    <Real Name="EffectiveCount" Decimals="0" /><Real Name="LogIntegral" Digits="6" /><Whole Name="Count" /><Whole Name="Seed" />
  </Table>
  <Table Type="Inference.ChainEstimate">
    <Text Name="Name" /><Real Name="Mean" Digits="6" /><Real Name="StandardError" Digits="3" /><Real Name="CredibleLow" Digits="6" /><Real Name="CredibleHigh" Digits="6" />
    <Real Name="EffectiveCount" Decimals="0" /><Real Name="RHat" Decimals="3" /><Real Name="AcceptanceRate" Decimals="2" /><Whole Name="Seed" />
  </Table>
  <Columns Type="Inference.ChainDraw" WholeWidth="13" />
</Views>
