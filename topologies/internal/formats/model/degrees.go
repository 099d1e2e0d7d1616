package model

import (
	"math"
	"time"
)

// The WGS 84 ellipsoid.
const (
	equatorRadius       = 6378137.0
	eccentricitySquared = 6.69437999014e-3
)

// OnEarth reports whether two numbers can be degrees of latitude and longitude.
func OnEarth(latitude, longitude float64) bool {
	return math.Abs(latitude) <= 90 && math.Abs(longitude) <= 360
}

// Located is a waypoint that Finish will turn into metres.
func (b *Builder) Located(at time.Duration, latitude, longitude float64) Waypoint {
	if !OnEarth(latitude, longitude) {
		b.Fail("latitude %g and longitude %g are not on the globe; are they swapped, or in metres?", latitude, longitude)
	}
	b.Degrees = true
	return Waypoint{at, longitude, latitude}
}

// project turns degrees into metres east and north of the south-west corner, true to scale at the middle latitude.
func (b *Builder) project() {
	west, south, north := math.Inf(1), math.Inf(1), math.Inf(-1)
	meridian := math.NaN()
	for _, node := range b.Nodes {
		for i := range node.Track {
			point := &node.Track[i]
			if math.IsNaN(meridian) {
				meridian = point.X
			}
			// Longitudes count from the first, so that a network may lie across the date line.
			point.X = math.Remainder(point.X-meridian, 360)
			west, south, north = min(west, point.X), min(south, point.Y), max(north, point.Y)
		}
	}
	if math.IsNaN(meridian) {
		return
	}
	const radian = math.Pi / 180
	sin, cos := math.Sincos((south + north) / 2 * radian)
	flattening := 1 - float64(eccentricitySquared*sin*sin)
	perLongitude := equatorRadius / math.Sqrt(flattening) * cos * radian
	perLatitude := equatorRadius * (1 - eccentricitySquared) / (flattening * math.Sqrt(flattening)) * radian
	// Rounding hides the last bits of the sine, which differ between processors.
	millimetres := func(metres float64) float64 { return math.Round(metres*1000) / 1000 }
	for _, node := range b.Nodes {
		for i, point := range node.Track {
			node.Track[i].X = millimetres((point.X - west) * perLongitude)
			node.Track[i].Y = millimetres((point.Y - south) * perLatitude)
		}
	}
	b.Note("positions are metres east and north of latitude %.6f, longitude %.6f", south, math.Remainder(west+meridian, 360))
}
