# jofc run tracking=none
enabled: false
uri: null
experiment_prefix: ""
