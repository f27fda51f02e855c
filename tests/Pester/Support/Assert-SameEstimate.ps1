# Throws unless two lists of estimates agree in type and in every property, with fractions equal to 1e-12 of their size.
function Assert-SameEstimate([object[]] $Actual, [object[]] $Expected) {
    if (-not $Expected -or @($Actual).Count -ne $Expected.Count) { throw "There are $(@($Actual).Count) estimates, not $($Expected.Count)." }
    foreach ($row in 0..($Expected.Count - 1)) {
        if ($Actual[$row].GetType() -ne $Expected[$row].GetType()) { throw "Row $row is a $($Actual[$row].GetType()), not a $($Expected[$row].GetType())." }
        foreach ($property in $Expected[$row].PSObject.Properties) {
            $got, $wanted = $Actual[$row].($property.Name), $property.Value
            if ($got -cne $wanted -and -not ($wanted -is [double] -and [Math]::Abs($got / $wanted - 1) -le 1e-12)) {
                throw "$($property.Name) of '$($Expected[$row].Name)' is $got, not $wanted."
            }
        }
    }
}
