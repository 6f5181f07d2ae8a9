// Package pb holds the protobuf types of messages, events and traces. The wire
// formats are the contract; the Go names follow the generator.
package pb

// Coordinator stands for the coordinator where a message names a particle.
const Coordinator = -1
