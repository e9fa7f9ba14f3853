- id: impasse
  name: impasse check
  description: Look for deadlocks in B and Event-B machines.
  entry: impasse check
  language: python
  files: (?i)\.(mch|ref|imp|sys|eventb|bumx|bucx|bum|buc)$
  # Impasse spreads the files over the cores itself.
  require_serial: true
