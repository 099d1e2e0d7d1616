// Package bench holds the benchmarks that set meshbed and holsrd beside their
// peers. Each measures both sides in one run, and is skipped where the peer is not installed.
package bench
