// Package deploy has no code. Its tests run the scripts here and
// docker-compose.yml, and put real containers through faults.
package deploy
