package stats

// A Redistribution is Efron's route to the Kaplan-Meier jumps, with a row for each row of a
// [RiskTable]. Every subject starts with mass 1/n, and each censored one hands its mass evenly
// to all who come later.
type Redistribution struct {
	// Held is the mass of each subject at risk, and After that of each who goes on.
	Held, After []float64
	// Jump is the mass that the events keep, and Largest the greatest of those.
	Jump    []float64
	Largest float64
}

// Redistribute moves the mass to the right. The table must come from a sample without late entry.
func Redistribute(table *RiskTable) *Redistribution {
	m := len(table.Time)
	r := &Redistribution{Held: make([]float64, m), After: make([]float64, m), Jump: make([]float64, m)}
	if m == 0 {
		return r
	}
	each := 1 / table.AtRisk[0]
	for i, n := range table.AtRisk {
		r.Held[i], r.Jump[i] = each, each*table.Events[i]
		if later := n - table.Events[i] - table.Censored[i]; later > 0 {
			each += each * table.Censored[i] / later
		}
		r.After[i], r.Largest = each, max(r.Largest, r.Jump[i])
	}
	return r
}
