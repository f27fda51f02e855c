<?xml version="1.0" encoding="utf-8"?>
<Views>
  <Table Type="Factories.FactoryDraw">
    <Whole Name="Index" Width="13" /><Real Name="Value" Width="14" /><Whole Name="Flips" Width="13" />
  </Table>
</Views>
