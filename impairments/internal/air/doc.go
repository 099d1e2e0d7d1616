// Package air is the userspace medium: it reads every frame from a hub, lets
// the channel decide its fate, and writes it out to each receiver on time. It
// runs on Linux only, and knows nothing of radios beyond what the channel says.
package air
