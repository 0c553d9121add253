// No validator badge: it would be fetched from the internet.
SwaggerUIBundle({url: "/api/v1/openapi.json", dom_id: "#reference", validatorUrl: null, docExpansion: "list"});
