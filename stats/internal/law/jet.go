package law

import "math"

// A Part is the function of a law that an observation contributes to a likelihood.
type Part uint8

// The parts.
const (
	Density Part = iota
	Survival
	CDF
)

// A Jet is the logarithm of a [Part] with its derivatives in z.
type Jet struct{ Value, Z, ZZ float64 }

// A ShapeJet adds the derivatives in the law's shape s. Kept apart, both are small enough
// for the compiler to hold in registers.
type ShapeJet struct{ S, ZS, SS float64 }

// A Smooth law can be fitted.
type Smooth interface {
	Jet(part Part, z float64) (Jet, ShapeJet)
}

func (e Extreme) Jet(part Part, z float64) (Jet, ShapeJet) {
	h := math.Exp(z)
	switch part {
	case Density:
		return Jet{Value: z - h, Z: 1 - h, ZZ: -h}, ShapeJet{}
	case Survival:
		return Jet{Value: -h, Z: -h, ZZ: -h}, ShapeJet{}
	}
	return tailJet(part, e.At(z), 1-h), ShapeJet{}
}

func (Logistic) Jet(part Part, z float64) (Jet, ShapeJet) {
	small := math.Exp(-math.Abs(z))
	logF, f, s := min(z, 0)-math.Log1p(small), 1/(1+small), small/(1+small)
	if z < 0 {
		f, s = s, f
	}
	switch part {
	case Density:
		return Jet{Value: 2*logF - z, Z: s - f, ZZ: -2 * f * s}, ShapeJet{}
	case Survival:
		return Jet{Value: logF - z, Z: -f, ZZ: -f * s}, ShapeJet{}
	}
	return Jet{Value: logF, Z: s, ZZ: -f * s}, ShapeJet{}
}

func (n Normal) Jet(part Part, z float64) (Jet, ShapeJet) {
	if part == Density {
		return Jet{Value: -z*z/2 - logRootTwoPi, Z: -z, ZZ: -1}, ShapeJet{}
	}
	return tailJet(part, n.At(z), -z), ShapeJet{}
}

// tailJet differentiates log S or log F in z, given the slope of the log density.
func tailJet(part Part, at Logs, slope float64) Jet {
	jet := Jet{Value: at.Survival, Z: -math.Exp(at.Hazard)}
	if part == CDF {
		jet = Jet{Value: at.CDF, Z: math.Exp(at.Density - at.CDF)}
	}
	if jet.Z != 0 {
		jet.ZZ = jet.Z * (slope - jet.Z)
	}
	return jet
}

// Jet takes Logit as the shape.
func (c Cure) Jet(part Part, z float64) (Jet, ShapeJet) {
	cured := Expit(c.Logit)
	if part != Survival {
		jet, _ := Extreme{}.Jet(part, z)
		jet.Value -= softplus(c.Logit)
		return jet, ShapeJet{S: -cured, SS: -cured * (1 - cured)}
	}
	// Far enough out every survivor is cured, and the cap keeps 0 × ∞ out of the products.
	h := math.Exp(min(z, 300))
	sick := Expit(-c.Logit - h) // the chance that a survivor is not cured
	variance := sick * (1 - sick)
	value := max(c.Logit, -h) + softplus(-math.Abs(c.Logit+h)) - softplus(c.Logit)
	return Jet{Value: value, Z: -sick * h, ZZ: variance*h*h - sick*h},
		ShapeJet{S: Expit(c.Logit+h) - cured, ZS: variance * h, SS: variance - cured*(1-cured)}
}

// jet leaves out the derivatives in the shape.
func (p Prentice) jet(part Part, z float64) Jet {
	slope := -z * ExpRatio(p.q*z)
	if part == Density {
		return Jet{Value: p.logDensity(z), Z: slope, ZZ: -math.Exp(p.q * z)}
	}
	return tailJet(part, p.At(z), slope)
}

// Differenced is a gamma law at three close shapes. The incomplete gamma function has no
// closed derivative in its shape, so that one is taken by central differences.
type Differenced struct {
	laws [3]Prentice
	// stretch is 1/Q for a [Gamma] law, and 1 for a [Prentice] law.
	stretch, logStretch [3]float64
}

const shapeStep = 2e-4

// SmoothPrentice is the [Prentice] law with Q as its shape.
func SmoothPrentice(q float64) *Differenced {
	d := &Differenced{stretch: [3]float64{1, 1, 1}}
	for i := range d.laws {
		d.laws[i] = NewPrentice(q + float64(i-1)*shapeStep)
	}
	return d
}

// SmoothGamma is the [Gamma] law with log k as its shape.
func SmoothGamma(logShape float64) *Differenced {
	d := &Differenced{}
	for i := range d.laws {
		g := NewGamma(logShape + float64(i-1)*shapeStep)
		d.laws[i], d.stretch[i], d.logStretch[i] = g.unit, 1/g.unit.q, -g.logQ
	}
	return d
}

func (d *Differenced) Jet(part Part, z float64) (Jet, ShapeJet) {
	var jets [3]Jet
	for i, stretch := range d.stretch {
		jets[i] = d.laws[i].jet(part, z*stretch)
		jets[i].Z *= stretch
		if part == Density {
			jets[i].Value += d.logStretch[i]
		}
	}
	below, jet, above := jets[0], jets[1], jets[2]
	jet.ZZ *= d.stretch[1] * d.stretch[1]
	return jet, ShapeJet{
		S:  (above.Value - below.Value) / (2 * shapeStep),
		ZS: (above.Z - below.Z) / (2 * shapeStep),
		SS: (above.Value - 2*jet.Value + below.Value) / (shapeStep * shapeStep),
	}
}
