apiVersion: v2
name: bedside
description: Sleep apnea screening from sensor mattresses. A screening aid, not a medical device.
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.30.0-0"
