// Package nsenter makes anonymous network namespaces and runs code inside
// them. A namespace has no name on the host, so it goes when the last process
// that holds it does. What is put into one is left to package wiring.
package nsenter
