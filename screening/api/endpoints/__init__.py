"""The API's operations and their schemas, one module for each resource."""
