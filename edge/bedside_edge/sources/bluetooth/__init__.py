"""Chest straps and pulse oximeters that speak Bluetooth LE's standard services."""
