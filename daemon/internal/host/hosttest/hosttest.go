// Package hosttest gives tests network namespaces of their own, with a real
// kernel's interfaces and routes. It needs root or user namespaces, and never
// touches the namespace that the tests were started in.
package hosttest
