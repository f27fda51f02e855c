<?xml version="1.0" encoding="utf-8"?>
<!-- Expands the views in this folder into PowerShell's format file. Views.xml explains their form. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" encoding="utf-8" />

  <xsl:template match="/Views">
    <Configuration>
      <ViewDefinitions><xsl:apply-templates select="*" /></ViewDefinitions>
    </Configuration>
  </xsl:template>

  <xsl:template match="Table | List | Columns">
    <View>
      <Name><xsl:value-of select="@Type" /></Name>
      <ViewSelectedBy>
        <TypeName>ExactSim.<xsl:value-of select="@Type" /></TypeName>
        <TypeName>Deserialized.ExactSim.<xsl:value-of select="@Type" /></TypeName>
      </ViewSelectedBy>
      <xsl:apply-templates select="." mode="control" />
    </View>
  </xsl:template>

  <xsl:template match="Table" mode="control">
    <TableControl>
      <TableHeaders>
        <xsl:for-each select="*">
          <TableColumnHeader>
            <xsl:if test="@Script"><Label><xsl:value-of select="@Name" /></Label></xsl:if>
            <xsl:if test="@Width"><Width><xsl:value-of select="@Width" /></Width></xsl:if>
            <Alignment>
              <xsl:choose>
                <xsl:when test="self::Text">Left</xsl:when>
                <xsl:otherwise>Right</xsl:otherwise>
              </xsl:choose>
            </Alignment>
          </TableColumnHeader>
        </xsl:for-each>
      </TableHeaders>
      <TableRowEntries>
        <TableRowEntry>
          <xsl:if test="@Wrap"><Wrap /></xsl:if>
          <TableColumnItems>
            <xsl:for-each select="*">
              <TableColumnItem><xsl:call-template name="value" /></TableColumnItem>
            </xsl:for-each>
          </TableColumnItems>
        </TableRowEntry>
      </TableRowEntries>
    </TableControl>
  </xsl:template>

  <xsl:template match="List" mode="control">
    <ListControl>
      <ListEntries>
        <ListEntry>
          <ListItems>
            <xsl:for-each select="*">
              <ListItem>
                <xsl:if test="@Script"><Label><xsl:value-of select="@Name" /></Label></xsl:if>
                <xsl:call-template name="value" />
              </ListItem>
            </xsl:for-each>
          </ListItems>
        </ListEntry>
      </ListEntries>
    </ListControl>
  </xsl:template>

  <!-- A table of whatever properties a record has. PowerShell's own would be a list from five on, and would round small numbers to 0.00. -->
  <xsl:template match="Columns" mode="control">
    <GroupBy>
      <ScriptBlock>$_.PSObject.Properties.Name -join ','</ScriptBlock>
      <xsl:call-template name="line">
        <xsl:with-param name="script">
          $PSStyle.Formatting.TableHeader + ($_.PSObject.Properties.ForEach{ $_.Name.PadLeft($_.Value -is [double] ? 13 : <xsl:value-of select="@WholeWidth" />) } -join ' ') + $PSStyle.Reset
        </xsl:with-param>
      </xsl:call-template>
    </GroupBy>
    <xsl:call-template name="line">
      <xsl:with-param name="script">
        $_.PSObject.Properties.ForEach{ $(if ($_.Value -is [double]) { $_.Value.ToString('G7') } else { "$($_.Value)" }).PadLeft([Math]::Max($_.Value -is [double] ? 13 : <xsl:value-of select="@WholeWidth" />, $_.Name.Length)) } -join ' '
      </xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <xsl:template name="line">
    <xsl:param name="script" />
    <CustomControl>
      <CustomEntries>
        <CustomEntry>
          <CustomItem>
            <ExpressionBinding><ScriptBlock><xsl:value-of select="$script" /></ScriptBlock></ExpressionBinding>
          </CustomItem>
        </CustomEntry>
      </CustomEntries>
    </CustomControl>
  </xsl:template>

  <xsl:template name="value">
    <xsl:choose>
      <xsl:when test="@Script"><ScriptBlock><xsl:value-of select="@Script" /></ScriptBlock></xsl:when>
      <xsl:otherwise><PropertyName><xsl:value-of select="@Name" /></PropertyName></xsl:otherwise>
    </xsl:choose>
    <xsl:choose>
      <xsl:when test="@Digits"><FormatString>{0:G<xsl:value-of select="@Digits" />}</FormatString></xsl:when>
      <xsl:when test="@Decimals"><FormatString>{0:F<xsl:value-of select="@Decimals" />}</FormatString></xsl:when>
      <xsl:when test="self::Real"><FormatString>{0:G7}</FormatString></xsl:when>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
