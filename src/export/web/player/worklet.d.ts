// What an AudioWorklet's scope holds, which TypeScript's own libraries leave out.

declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare const currentTime: number;
declare function registerProcessor(name: string, processor: new (options: never) => AudioWorkletProcessor): void;
