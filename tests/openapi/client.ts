// Compiled by bin/check-typescript, against the types that are generated from the schema.
import type { components, paths, webhooks } from "./gesso";

type Schemas = components["schemas"];
type Json<Message> = Message extends { content: { "application/json": infer Body } } ? Body : never;
/** False if one side is `any` or `unknown`, which plain assignability would let through. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

type Published = Json<paths["/api/v1/ai/models/{modelId}/capabilities"]["get"]["responses"][200]>;
type NewJob = Json<paths["/api/v1/ai/jobs"]["post"]["requestBody"]>;
type Job = Json<paths["/api/v1/ai/jobs/{jobId}"]["get"]["responses"][200]>;
type Refusal = Json<paths["/api/v1/ai/jobs"]["post"]["responses"][422]>;
type JobEvent = Json<webhooks["job.succeeded"]["post"]["requestBody"]>;

true satisfies Same<Published["capabilities"]["size"]["values"], string[] | undefined>;
true satisfies Same<Published["capabilities"]["referenceImage"]["num"], number | undefined>;
true satisfies Same<Job["status"], "queued" | "running" | "succeeded" | "failed" | "cancelled">;
true satisfies Same<Job["aiParams"]["size"], string | undefined>;
true satisfies Same<Job["outputs"][number]["coverUrl"], string | null>;
true satisfies Same<Refusal["error"]["code"], Schemas["ErrorCode"]>;
true satisfies Same<JobEvent["data"], Job>;
false satisfies Same<any, string[] | undefined>;
false satisfies Same<unknown, string[] | undefined>;

// A request needs only what the API requires, and may hold a model's own parameters.
({ modelId: "m", prompt: "p", aiParams: { size: "1K", guidance_scale: 3 }, provider: { sort: "latency" } }) satisfies NewJob;
({ title: "Opening shot" }) satisfies Schemas["ConversationRequest"];
({ model: "m", messages: [{ role: "user", content: "Hello" }], top_k: 5 }) satisfies Schemas["ChatCompletionRequest"];

// @ts-expect-error A size is text.
({ modelId: "m", prompt: "p", aiParams: { size: 1024 } }) satisfies NewJob;
