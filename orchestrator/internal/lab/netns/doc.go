// Package netns is the back end in which a node is a network namespace, with a
// hostname and a /run of its own. It makes those and starts programs in them.
// Package supervisor holds the lab together, and package lab runs the scenario.
package netns
