// Package docker is the back end in which a node is a container.
//
// It finds the engine, provides the images, and makes and removes the containers.
// Everything else is as on netns: package supervisor wires the containers up and
// runs the scenario, and starts programs in them through package agent.
package docker
