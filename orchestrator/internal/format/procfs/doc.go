// Package procfs reads the kernel's small files under /proc and /sys. A file
// that cannot be read counts as empty, since processes and cgroups come and go.
package procfs
