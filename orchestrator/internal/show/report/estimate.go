package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate returns the mean of the values that are not NaN, with its 95% interval by Student's t.
// One value has no interval, and none has a mean of NaN.
func Estimate(values []float64) Point {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(values) == 0 {
		return Point{Y: math.NaN()}
	}
	if slices.Min(values) == slices.Max(values) {
		return Point{Y: values[0], Low: values[0], High: values[0]}
	}
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
	return Point{Y: mean, Low: mean - half, High: mean + half}
}

// FormatEstimate writes a mean and half of its interval, such as "97.3 ± 1.2".
func FormatEstimate(p Point) string {
	if !p.HasInterval() {
		return quantity(p.Y, "")
	}
	places := decimals(p.Y)
	return fixed(p.Y, places) + " ± " + fixed((p.High-p.Low)/2, places)
}
